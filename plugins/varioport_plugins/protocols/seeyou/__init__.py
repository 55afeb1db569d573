"""What SeeYou writes both in CUP files and in the comments of IGC files."""
