"""What a random program can do, one module a topic. `generator.Program` inherits them all."""
