"""The built-in tools. They use `cain.cat` alone, as any other tool would; their code is private."""
