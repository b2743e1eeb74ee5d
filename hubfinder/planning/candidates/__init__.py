"""Which sites may be hubs, why the others may not, and which chosen ones look wrong."""
