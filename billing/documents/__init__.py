"""Issued documents: issuing, correcting, verifying and printing them."""
