"""Money owed on issued documents: payments, credits, interest and disputes."""
