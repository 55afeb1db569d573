"""Wire protocols and encodings that several plugins share."""
