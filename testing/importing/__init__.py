"""Storing a file: all of it, or none.

Records are written hidden, in short transactions, and shown in one. So rigs keep posting
meanwhile, and an import that fails or is undone is cleared away in the same manner.
"""
