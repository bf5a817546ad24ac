"""The interface for plug-ins."""
