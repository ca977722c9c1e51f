"""Reports as files. Others use `render`, from reports to text, which each module for a kind of file has."""

__all__: list[str] = []
