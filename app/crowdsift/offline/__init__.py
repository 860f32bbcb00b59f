"""Internal, but for the names that `crowdsift` exports. Clustering and simulating, no server."""
