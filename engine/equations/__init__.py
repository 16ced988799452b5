"""Model text, the Model that it defines, its derivatives and its reference solution."""
