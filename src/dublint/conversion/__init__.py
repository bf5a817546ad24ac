"""Write records in another format or for another profile, and account for all that does not come through."""

from dublint.conversion.run import Conversion, ConvertOptions, LossyConversion, convert

__all__ = ["Conversion", "ConvertOptions", "LossyConversion", "convert"]
