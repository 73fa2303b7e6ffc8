"""The fuel models, behind one interface."""
