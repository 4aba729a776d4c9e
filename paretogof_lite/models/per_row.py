"""The price of a layer for each row of the data, where the rows have different deductibles.

A row is a loss above its own deductible, so the price is one per payment, and not per loss. A row
below the tail pays what it paid. A row of the tail pays what the law expects of a loss above the
threshold and above that row's deductible.
"""

import numpy as np

from ..checks import Floats
from .observations import Mask
from .spells import Spells, redistributed
from .tail import LayerParts, Quantile, checked_layer, exponential_area, with_error


class RowLayer:
    """One layer, on rows of which those in ``kept`` form a tail that begins at ``scale``."""

    def __init__(
        self, spells: Spells, kept: Mask, scale: float, attachment: float, width: float
    ) -> None:
        attachment, width = checked_layer(attachment, width)
        self.weights = spells.weights
        self.stands_for = redistributed(spells, scale)
        self.shares = self.weights * self.stands_for / (self.weights @ self.stands_for)
        # A loss that is censored above the scale is left to the law, even outside the tail.
        self.by_law = kept | (~spells.events & (spells.exits >= scale))
        known = np.where(self.by_law, np.maximum(spells.entries, scale), spells.exits)
        self.paid = np.clip(known - attachment, 0, width)
        self.starts, self.start_of_row = np.unique(known[self.by_law], return_inverse=True)
        self.attachments = np.maximum(self.starts, attachment)
        self.widths = np.maximum(width - (self.attachments - attachment), 0)

    def parts(self) -> LayerParts:
        shares = np.bincount(self.start_of_row, self.shares[self.by_law]).astype(float)
        paid = float(self.shares @ self.paid)
        return LayerParts(paid, self.starts, shares, self.attachments, self.widths)

    def price(self, shape: float, shape_interval: tuple[float, float]) -> Quantile:
        """Under Pareto. The interval joins the shape's with the sampling error of the rows."""
        heaviest, lightest = shape_interval
        payments = self._payments(shape)
        estimate = float(self.shares @ payments)
        low = float(self.shares @ self._payments(lightest))
        high = float(self.shares @ self._payments(heaviest))
        if estimate == np.inf:
            return Quantile(np.inf, low, np.inf)
        influences = self.stands_for * (payments - estimate)
        error = np.sqrt(self.weights @ influences**2) / self.weights.sum()
        return with_error(Quantile(estimate, low, high), error)

    def _payments(self, shape: float) -> Floats:
        """What each row is expected to pay, if the tail has this shape."""
        reaching = (self.attachments / self.starts) ** -shape
        area = exponential_area(shape - 1, np.log1p(self.widths / self.attachments))
        beyond_start = reaching * self.attachments * area
        payments = self.paid.copy()
        payments[self.by_law] += beyond_start[self.start_of_row]
        return payments
