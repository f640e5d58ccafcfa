"""What users save: claim files, papers, logs and games."""
