"""Our repetition of the study of Guyon, Guillin and Michel (2024)."""
