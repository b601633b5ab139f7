"""Height surveys: LiDAR point clouds and height rasters."""
