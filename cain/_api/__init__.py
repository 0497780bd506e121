"""The Python interface, which `cain` exports."""
