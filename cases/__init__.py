"""The bundled case files, installed as `wf.cases`."""
