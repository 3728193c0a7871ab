"""study.yml: the settings of each chapter, and how they are read and described."""
