"""The one way to write an issuer's journal, and to read a debt back from it."""

# For use outside this package, by module.
PUBLIC = {
    "allocating": "allocations_of apply_advances set_against spread take_back_needless_write_offs",
    "bookkeeping": "USUAL_NUMBERS account_numbers bookkeeping_of save_bookkeeping",
    "books": "Books Pair open_books transfer",
    "documents": "book_documents book_issued book_saved_document",
    "guards": "guard_the_journal",
    "papers": "has_paper paper_numbers",
    "reading": "AS_THEY_STAND Pin debts_of",
    "reversing": "reverse_entries",
    "verifying": "faults_in_books",
}
