<h1>Report</h1>
