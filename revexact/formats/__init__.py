"""One module a file format: text in, core objects out, and back."""
