"""The contracts that can be priced: a file for each product, the `table` of them, and the `book` that batches them."""
