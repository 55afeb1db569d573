"""Files: on the disk, through the format plugins, and in our own versioned layouts."""
