"""The live view: a page in the browser, and the server behind it."""
