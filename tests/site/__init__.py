"""The site. The `check_*.py` files are slow, so only `make test-site` runs them."""
