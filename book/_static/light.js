// The figures are drawn on white, but the theme obeys a dark mode chosen in any other book on this disk.
addEventListener("load", () => Object.assign(document.documentElement.dataset, { mode: "light", theme: "light" }));
