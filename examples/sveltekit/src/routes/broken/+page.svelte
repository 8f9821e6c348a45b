<h1>Broken</h1>
