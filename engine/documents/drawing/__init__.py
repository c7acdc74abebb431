"""Charts and text as shapes on a page, which PDF, SVG and PNG each paint in their own way."""
