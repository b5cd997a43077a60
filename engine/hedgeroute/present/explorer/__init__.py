"""The pool of plans as plain data, from which the browser draws the front and the views linked to it."""
