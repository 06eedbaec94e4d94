"""What is reserved: triangles, their calendar, segments and curves. Imports nothing else of ours."""
