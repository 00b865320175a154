"""The equations of a site, a file a component. Methods decide how they combine."""
