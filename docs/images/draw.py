"""Draw the README's pictures: python docs/images/draw.py"""

import io
from pathlib import Path

from PIL import Image

import tslab as ts

HERE = Path(__file__).parent
air = ts.datasets.load("airline")
ORDERS = (0, 1, 1), (0, 1, 1, 12)

ts.fit_arima(air, *ORDERS, boxcox=0).forecast(24).plot().figure.savefig(HERE / "forecast.png")


@ts.explore(seen=ts.Slider(72, 132, 72), panels=(2, 1), figsize=(8, 3.8))
def refit(ax, seen):
    ax[0].get_gridspec().set_height_ratios([1, 12])
    ax[0].plot([72, 132], [0, 0], color="lightgrey", linewidth=4, solid_capstyle="round")
    ax[0].plot(seen, 0, "o", markersize=11)
    ax[0].text(70, 0, "last month seen", ha="right", va="center")
    ax[0].text(134, 0, f"{air.index[seen - 1]:%Y-%m}", va="center")
    ax[0].set(xlim=(50, 160), ylim=(-1, 1))
    ax[0].set_axis_off()
    ahead = ts.fit_arima(air.iloc[:seen], *ORDERS, boxcox=0).forecast(144 - seen)
    ts.plot.forecast(ahead, actual=air.iloc[seen:], ax=ax[1]).set_ylim(0, 1200)


frames = []
for seen in range(72, 133, 4):
    refit.set(seen=seen)
    frames.append(Image.open(io.BytesIO(refit.png)).convert("RGB").quantize(48))
frames += frames[-2:0:-1]
frames[0].save(HERE / "slider.gif", save_all=True, append_images=frames[1:], duration=180, loop=0)
