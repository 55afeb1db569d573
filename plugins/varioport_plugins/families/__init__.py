"""What a few related plugins have in common. Tools for any plugin are in `varioport.toolkit`."""
