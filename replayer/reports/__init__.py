"""Reports as files. Each module has one function, `render`, from reports to text."""

__all__: list[str] = []
