"""Reads documents from files and tables.

`listing` turns paths into files. `files` opens each as a `content`, has `formats` tell what it is,
and hands it to that format's reader. The readers of rows take their text through `columns`. All of
them yield the `Document` of `reading`, and note there what they skip or change. `pieces` cuts the
files into parts that workers can read by themselves.
"""
