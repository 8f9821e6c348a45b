<h1>Moved</h1>
