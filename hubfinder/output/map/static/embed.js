// For streamlit-folium, which inserts the page's parts as markup, so that their scripts do not run.
for (const inert of document.querySelectorAll("script[data-hubfinder]")) {
  inert.replaceWith(Object.assign(document.createElement("script"), { text: inert.text }));
}
// The host's own place for a map gives way to the page's.
document.getElementById("map_div").id = "";
document.querySelector(".hf .folium-map").id = "map_div";
for (const part of document.body.children) part.hidden = !part.querySelector(".hf");
// The host forbids its frame to scroll.
Object.assign(document.querySelector(".hf").parentNode.style, { height: "100vh", overflowY: "auto" });
