"""Networks, figures, tables and reports as files. Users' names stay text in all of them."""
