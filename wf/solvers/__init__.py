"""The flows, and the schemes that follow them behind one protocol."""
