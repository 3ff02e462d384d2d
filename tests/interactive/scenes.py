"""Ordinary drawing code. Many scenes differ from the plain one in a single thing."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib import dates, patheffects, ticker
from matplotlib.offsetbox import AnchoredText

X = np.linspace(0, 10, 20)
Y = np.array([1.0, 4.0, 2.0, 3.0])
Z = np.outer(Y, Y)
MONTHS = pd.date_range("2020-01-01", periods=4, freq="MS")
TABLE = pd.DataFrame({"a": Y, "b": Y[::-1]}, MONTHS)
UNIT = ["m"]


def plain(ax):
    ax.plot(X, np.sin(X), label="wave")
    ax.set(xlim=(0, 10), ylim=(-2, 2), title="A wave", xlabel="time", ylabel="height")
    ax.legend(loc="upper left")
    ax.text(5, 1, "here")


def in_unit(unit):
    def scene(ax):
        UNIT[0] = unit  # the formatter is the same, and so are its attributes
        ax.xaxis.set_major_formatter(with_unit)

    return scene


def with_unit(x, position):
    return f"{x:g} {UNIT[0]}"


class Turned(ticker.ScalarFormatter):
    def __call__(self, x, pos=None):
        return super().__call__(x, pos)[::-1]


def inside(context, scene):
    def styled(ax):
        with context():
            scene(ax)

    return styled


def other_axes(ax, **kind):
    ax.remove()
    return plt.gcf().add_subplot(**kind)


def at_a_tick(ax):
    label = ax.get_xticklabels()[2]
    ax.annotate("this", (0.5, 1), (0, 30), xycoords=label, textcoords="offset points")


def key(ax, loc="upper left", **line):
    ax.lines[0].set(**line)
    return ax.legend(loc=loc)


OUTLINE = [patheffects.withStroke(linewidth=3, foreground="red")]

# What a branch may do after `plain`.
CHANGES = {
    "nothing": lambda ax: None,
    "title": lambda ax: ax.set_title("Another"),
    "title colour": lambda ax: ax.title.set_color("red"),
    "title weight": lambda ax: ax.title.set_fontweight("bold"),
    "title box": lambda ax: ax.title.set_bbox({"facecolor": "yellow"}),
    "title outline": lambda ax: ax.title.set_path_effects(OUTLINE),
    "title pad": lambda ax: ax.set_title("A wave", pad=20),
    "title height": lambda ax: ax.set_title("A wave", y=0.8),
    "two-line title": lambda ax: ax.set_title("A\nwave"),
    "left title": lambda ax: ax.set_title("$x^2$", loc="left"),
    "title over 1e9": lambda ax: (ax.set_ylim(0, 3e9), ax.set_title("Left", loc="left")),
    "label": lambda ax: ax.set_xlabel("a label that is far too long for the figure to hold it"),
    "no label": lambda ax: ax.set_ylabel("", labelpad=20),
    "label colour": lambda ax: ax.xaxis.label.set_color("red"),
    "label pad": lambda ax: ax.set_ylabel("height", labelpad=15),
    "label place": lambda ax: ax.yaxis.set_label_coords(-0.2, 0.9),
    "label right": lambda ax: ax.yaxis.set_label_position("right"),
    "label at the end": lambda ax: ax.set_xlabel("time", loc="right"),
    "ticks on top": lambda ax: ax.xaxis.tick_top(),
    "ticks inwards": lambda ax: ax.tick_params(direction="in", length=8),
    "ticks turned": lambda ax: ax.tick_params(labelrotation=45),
    "ticks named": lambda ax: ax.set_xticks([2, 5], ["p", "q"]),
    "ticks renamed": lambda ax: ax.set_xticks([2, 5], ["p", "r"]),
    "no ticks": lambda ax: ax.set_yticks([]),
    "minor ticks": lambda ax: ax.minorticks_on(),
    "fewer ticks": lambda ax: ax.locator_params(nbins=2),
    "one red tick": lambda ax: ax.get_xticklabels()[2].set_color("red"),
    "another red tick": lambda ax: ax.get_xticklabels()[3].set_color("red"),
    "first tick bold": lambda ax: ax.xaxis.majorTicks[0].label1.set_fontweight("bold"),
    "first tick round": lambda ax: ax.xaxis.majorTicks[0].tick1line.set_marker("o"),
    "tick pad": lambda ax: ax.yaxis.get_major_ticks(1)[0].set_pad(15),
    "hidden labels": lambda ax: plt.setp(ax.get_yticklabels(), visible=False),
    "every 3": lambda ax: ax.xaxis.set_major_locator(ticker.MultipleLocator(3)),
    "every 4": lambda ax: ax.xaxis.set_major_locator(ticker.MultipleLocator(4)),
    "by index": lambda ax: ax.xaxis.set_major_locator(ticker.IndexLocator(3, 1)),
    "percent": lambda ax: ax.yaxis.set_major_formatter(ticker.PercentFormatter(2)),
    "format": lambda ax: ax.yaxis.set_major_formatter("{x:.2f}"),
    "metres": in_unit("m"),
    "feet": in_unit("ft"),
    "own formatter": lambda ax: ax.xaxis.set_major_formatter(Turned()),
    "scientific": lambda ax: ax.ticklabel_format(axis="x", scilimits=(3, 3)),
    "note at a tick": at_a_tick,
    "grid": lambda ax: ax.grid(),
    "red grid": lambda ax: ax.grid(color="red", linestyle=":"),
    "grid above": lambda ax: (ax.grid(lw=3), ax.set_axisbelow(False), ax.axhspan(-1, 1)),
    "grid below": lambda ax: (ax.grid(lw=3), ax.axhspan(-1, 1)),
    "spine colour": lambda ax: ax.spines["left"].set_color("red"),
    "spine out": lambda ax: ax.spines["left"].set_position(("outward", 10)),
    "spine at zero": lambda ax: ax.spines["bottom"].set_position("zero"),
    "spine at a lower zero": lambda ax: (CHANGES["spine at zero"](ax), ax.set_ylim(-1, 3)),
    "spine bounds": lambda ax: ax.spines["bottom"].set_bounds(2, 8),
    "no frame": lambda ax: ax.set_frame_on(False),
    "no axis": lambda ax: ax.axis("off"),
    "no x axis": lambda ax: ax.xaxis.set_visible(False),
    "hidden": lambda ax: ax.set_visible(False),
    "hatched": lambda ax: ax.patch.set(hatch="//", edgecolor="black"),
    "grey panel": lambda ax: ax.set_facecolor("0.8"),
    "grey figure": lambda ax: ax.figure.set_facecolor("0.8"),
    "upside down": lambda ax: ax.invert_yaxis(),
    "taller": lambda ax: ax.set_ylim(-2000, 2000),
    "symlog": lambda ax: ax.set_yscale("symlog"),
    "log": lambda ax: ax.set(ylim=(0.1, 20), yscale="log"),
    "log 2": lambda ax: (ax.set_ylim(0.1, 20), ax.set_yscale("log", base=2)),
    "equal": lambda ax: ax.set_aspect("equal"),
    "stretched": lambda ax: (ax.autoscale(), ax.axis("equal")),
    "square": lambda ax: ax.set_box_aspect(1),
    "placed": lambda ax: ax.set_position([0.3, 0.3, 0.5, 0.5]),
    "legend colour": lambda ax: key(ax, color=np.array([1.0, 0, 0])),
    "legend dashes": lambda ax: key(ax, linestyle=(0, (1, 1))),
    "legend marker": lambda ax: key(ax, marker="x"),
    "legend place": lambda ax: key(ax, (0.6, 0.3)),
    "legend frame": lambda ax: ax.get_legend().get_frame().set_facecolor("yellow"),
    "legend words": lambda ax: ax.get_legend().get_texts()[0].set_color("red"),
    "legend outside": lambda ax: ax.legend(loc="upper left", bbox_to_anchor=(1, 1)),
    "legend best": lambda ax: key(ax, "best"),
    "legend next best": lambda ax: (ax.plot([8, 10], [1.7, 1.7]), key(ax, "best")),
    "two legends": lambda ax: (ax.add_artist(ax.get_legend()), ax.legend(loc="lower right")),
    "text moved": lambda ax: ax.texts[0].set_position((7, -1)),
    "text outside": lambda ax: ax.text(11, 0, "beyond"),
    "text under": lambda ax: (ax.texts[0].set_zorder(0), ax.axvspan(4, 8, alpha=0.8)),
    "arrow": lambda ax: ax.annotate("top", (1.6, 1), (4, 3), arrowprops={"arrowstyle": "->"}),
    "anchored": lambda ax: ax.add_artist(AnchoredText("note", "lower left")),
    "unclipped": lambda ax: ax.plot([9, 12], [0, 0], clip_on=False),
    "table": lambda ax: ax.table([["a", "b"]], loc="top"),
    "twin": lambda ax: ax.twinx().plot(X, X),
    "twin on top": lambda ax: ax.twiny().set_xlabel("other"),
    "second axis": lambda ax: ax.secondary_xaxis("top", functions=(np.square, np.sqrt)),
    "inset": lambda ax: ax.inset_axes([0.6, 0.1, 0.3, 0.3]).plot(Y),
    "added axes": lambda ax: ax.figure.add_axes([0.7, 0.3, 0.2, 0.2]).plot(Y),
    "heading": lambda ax: ax.figure.suptitle("Heading"),
    "figure text": lambda ax: ax.figure.text(0.02, 0.02, "source"),
    "figure label": lambda ax: ax.figure.supxlabel("all"),
    "figure legend": lambda ax: ax.figure.legend(loc="outside lower center"),
    "aligned": lambda ax: ax.figure.align_labels(),
    "resized": lambda ax: ax.figure.set_size_inches(4, 2),
    "drawn early": lambda ax: ax.figure.canvas.draw(),
    "rcParams": lambda ax: plt.rcParams.update({"axes.unicode_minus": False}),
    "style": lambda ax: (plt.style.use("ggplot"), ax.clear(), plain(ax)),
    "late style": lambda ax: plt.style.use("ggplot"),
    "style context": inside(lambda: plt.style.context("bmh"), lambda ax: (ax.cla(), plain(ax))),
    "rc context": inside(lambda: plt.rc_context({"xtick.major.size": 9}), lambda ax: ax.grid()),
    "pyplot": lambda ax: (plt.sca(ax), plt.axhline(1), plt.xticks(rotation=30), plt.ylabel("y")),
}

# What may be drawn in its place.
OTHERS = {
    "empty": lambda ax: None,
    "line": lambda ax: ax.plot(Y),
    "lower line": lambda ax: ax.plot(0.8 * Y),
    "dates": lambda ax: ax.plot(MONTHS, Y),
    "months": lambda ax: (ax.plot(MONTHS, Y), ax.xaxis.set_major_locator(dates.MonthLocator())),
    "slanted dates": lambda ax: (ax.plot(MONTHS, Y), plt.xticks(rotation=30, ha="right")),
    "categories": lambda ax: ax.bar(list("abcd"), Y),
    "other categories": lambda ax: ax.bar(list("dcab"), Y),
    "text at a date": lambda ax: (ax.plot(MONTHS, Y), ax.text(MONTHS[1], 2, "x")),
    "histogram": lambda ax: ax.hist(X**2),
    "error bars": lambda ax: (ax.errorbar(Y, Y, 1, label="e"), ax.legend(loc="upper left")),
    "dots": lambda ax: (ax.scatter(Y, Y, c=Y, label="s"), ax.legend(loc="upper left")),
    "boxes": lambda ax: ax.boxplot(Z),
    "pie": lambda ax: ax.pie(Y, labels=list("abcd")),
    "image": lambda ax: ax.imshow(Z),
    "contours": lambda ax: ax.clabel(ax.contour(Z)),
    "colour bar": lambda ax: ax.figure.colorbar(ax.pcolormesh(Z)),
    "pyplot colour bar": lambda ax: (plt.sca(ax), plt.imshow(Z), plt.colorbar(location="bottom")),
    "polar": lambda ax: other_axes(ax, projection="polar").plot(Y),
    "3d": lambda ax: other_axes(ax, projection="3d").plot(Y, Y, Y),
    "pandas": lambda ax: TABLE.plot(ax=ax),
    "pandas bars": lambda ax: TABLE.reset_index(drop=True).plot.bar(ax=ax),
    "pandas twin": lambda ax: TABLE.plot(ax=ax, secondary_y="b"),
    "pandas on pyplot": lambda ax: (plt.sca(ax), TABLE["a"].plot()),
}

SCENES = OTHERS | {
    name: lambda ax, change=change: (plain(ax), change(ax)) for name, change in CHANGES.items()
}

# What may tie a panel to the one beside it.
PAIRS = {
    "apart": lambda left, right: None,
    "shared": lambda left, right: (right.sharey(left), left.set_ylim(-5, 5), right.label_outer()),
    "shared x": lambda left, right: (left.sharex(right), right.set_xlim(0, 4)),
    "one formatter": lambda left, right: left.yaxis.set_major_formatter(
        right.yaxis.get_major_formatter()
    ),
    "text in the other": lambda left, right: left.text(0.5, 0.2, "a", transform=right.transAxes),
    "and a taller other": lambda left, right: (
        left.text(0.5, 0.2, "a", transform=right.transAxes),
        right.set_ylim(-2e4, 2e4),
    ),
    "aligned": lambda left, right: (right.tick_params(pad=12), left.figure.align_xlabels()),
    "one colour bar": lambda left, right: left.figure.colorbar(left.imshow(Z), ax=[left, right]),
    "one removed": lambda left, right: right.remove(),
    "ratios": lambda left, right: left.get_gridspec().set_width_ratios([2, 1]),
}
