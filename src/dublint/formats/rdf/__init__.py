"""RDF with DCMI Terms."""
