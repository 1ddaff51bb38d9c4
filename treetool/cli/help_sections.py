"""A command whose `--help` lists its options under several headings."""

from collections.abc import Mapping
from typing import Any

import click


class SectionedCommand(click.Command):
    """`sections` maps each heading to its flags, in order. Other flags go under the last one."""

    def __init__(self, *arguments: Any, sections: Mapping[str, str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.sections = sections

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {
            max(each.opts, key=len): row
            for each in self.get_params(ctx)
            if isinstance(each, click.Option) and (row := each.get_help_record(ctx))
        }
        sections = {
            heading: [rows.pop(flag) for flag in flags.split()]
            for heading, flags in self.sections.items()
        }
        sections[[*sections][-1]] += rows.values()
        for heading, listed in sections.items():
            with formatter.section(heading):
                formatter.write_dl(listed)
