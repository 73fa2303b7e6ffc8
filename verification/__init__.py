"""The domain, one subpackage a stage."""
