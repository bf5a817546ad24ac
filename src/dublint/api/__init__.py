"""What the commands, the web pages and the public Python interface share."""
