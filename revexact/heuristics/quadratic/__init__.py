"""Few products for quadratic functions, such as the multipliers of fields and matrices."""
