"""OurAirports' files: reading, downloading, and the cache and snapshot that hold them."""
