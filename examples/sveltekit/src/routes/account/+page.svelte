<h1>Account</h1>
