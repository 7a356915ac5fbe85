"""Geography, normals and forcing, brought to the model grid."""
