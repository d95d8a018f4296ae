"""A thin module a command. This is the only package that prints or exits."""
