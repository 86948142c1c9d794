"""An outcome becomes one document model, which the renderers draw."""
