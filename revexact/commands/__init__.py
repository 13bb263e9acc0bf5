"""One module a public function."""
