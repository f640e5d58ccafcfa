"""An input with vectors, functions, sets or chance, told and drawn so that a reader can check it by hand."""
