"""Records in XML and JSON documents, whatever their schema: one file, or all those in a folder or zip."""
