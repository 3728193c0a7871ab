"""Downloads, in the layouts in which their publishers offer them."""
