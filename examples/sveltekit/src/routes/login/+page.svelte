<h1>Login</h1>
