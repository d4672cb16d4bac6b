"""A package, so that the fixtures that these tests share end with the last of them."""
