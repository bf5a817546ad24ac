"""Stream, repair and patch XML, keeping every byte that is not changed."""
